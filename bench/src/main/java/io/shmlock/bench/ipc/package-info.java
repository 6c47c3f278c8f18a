/** Messages between two processes: our channel and queue beside Agrona's rings and a socket. */
@NullMarked
package io.shmlock.bench.ipc;

import org.jspecify.annotations.NullMarked;
