/** {@code shmlock run}: a command under a lock, for shell scripts. */
@NullMarked
package io.shmlock.cli.run;

import org.jspecify.annotations.NullMarked;
