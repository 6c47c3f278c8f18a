/** Worker processes that take one lock as fast as they can, round after round. */
@NullMarked
package io.shmlock.bench.contention;

import org.jspecify.annotations.NullMarked;
