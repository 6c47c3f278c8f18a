/** Messages and shared state in a {@link io.shmlock.shm.ShmFile} that no kill can lose or tear. */
@NullMarked
package io.shmlock.ipc;

import org.jspecify.annotations.NullMarked;
