/** Runs programs on simulated caches, to learn what they cost. Not API. */
@NullMarked
package io.shmlock.sim.internal.coherent;

import org.jspecify.annotations.NullMarked;
