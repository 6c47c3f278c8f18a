/** The {@code shmlock completion} command. */
@NullMarked
package io.shmlock.cli.completion;

import org.jspecify.annotations.NullMarked;
