/** The back end that needs only the JDK: file locks prove death, and waiters poll. */
@NullMarked
package io.shmlock.shm.internal.portable;

import org.jspecify.annotations.NullMarked;
