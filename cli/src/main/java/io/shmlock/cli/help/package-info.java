/** The {@code shmlock help} command. */
@NullMarked
package io.shmlock.cli.help;

import org.jspecify.annotations.NullMarked;
