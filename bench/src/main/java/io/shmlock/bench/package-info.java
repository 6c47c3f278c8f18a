/** Benchmarks of shmlock against its peers. Nothing here is API. */
@NullMarked
package io.shmlock.bench;

import org.jspecify.annotations.NullMarked;
