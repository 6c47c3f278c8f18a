/** A memory-mapped file that the processes of one host share, and regions of bytes in it. */
@NullMarked
package io.shmlock.shm;

import org.jspecify.annotations.NullMarked;
