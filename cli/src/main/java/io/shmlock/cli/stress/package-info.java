/** The {@code shmlock stress} command. */
@NullMarked
package io.shmlock.cli.stress;

import org.jspecify.annotations.NullMarked;
