/** The experiments and targets of {@code shmlock bench locks}. */
@NullMarked
package io.shmlock.bench.locks;

import org.jspecify.annotations.NullMarked;
