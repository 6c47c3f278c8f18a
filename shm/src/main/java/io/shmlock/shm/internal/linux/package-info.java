/** Memory, waiting and liveness on Linux. Not API. */
@NullMarked
package io.shmlock.shm.internal.linux;

import org.jspecify.annotations.NullMarked;
