/** The {@code shmlock status} command. */
@NullMarked
package io.shmlock.cli.status;

import org.jspecify.annotations.NullMarked;
