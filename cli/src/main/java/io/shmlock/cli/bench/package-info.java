/** The {@code shmlock bench} subcommands. */
@NullMarked
package io.shmlock.cli.bench;

import org.jspecify.annotations.NullMarked;
