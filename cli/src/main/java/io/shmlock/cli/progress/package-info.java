/** Shows how far a long command has got. */
@NullMarked
package io.shmlock.cli.progress;

import org.jspecify.annotations.NullMarked;
