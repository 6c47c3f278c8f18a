/** The {@code shmlock} command. Each subcommand has a package of its own below this one. */
@NullMarked
package io.shmlock.cli;

import org.jspecify.annotations.NullMarked;
