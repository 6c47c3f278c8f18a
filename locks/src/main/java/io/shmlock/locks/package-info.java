/** Locks that live in a {@link io.shmlock.shm.ShmFile} and outlast the death of any process. */
@NullMarked
package io.shmlock.locks;

import org.jspecify.annotations.NullMarked;
