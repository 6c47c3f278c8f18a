/** JMH benchmarks of the paths that need only one process. */
@NullMarked
package io.shmlock.bench.jmh;

import org.jspecify.annotations.NullMarked;
