/** Experiments on a simulated multiprocessor. */
@NullMarked
package io.shmlock.bench.simulated;

import org.jspecify.annotations.NullMarked;
