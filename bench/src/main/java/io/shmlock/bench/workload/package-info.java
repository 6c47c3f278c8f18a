/** The papers' data structures, in shared memory. */
@NullMarked
package io.shmlock.bench.workload;

import org.jspecify.annotations.NullMarked;
