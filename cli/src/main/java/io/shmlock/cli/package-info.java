/** The {@code shmlock} command, with a package for each subcommand. Nothing here is API. */
@NullMarked
package io.shmlock.cli;

import org.jspecify.annotations.NullMarked;
