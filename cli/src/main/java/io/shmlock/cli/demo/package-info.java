/** The {@code shmlock demo} command. */
@NullMarked
package io.shmlock.cli.demo;

import org.jspecify.annotations.NullMarked;
