/** The {@code doctor} command. */
@NullMarked
package io.shmlock.cli.doctor;

import org.jspecify.annotations.NullMarked;
