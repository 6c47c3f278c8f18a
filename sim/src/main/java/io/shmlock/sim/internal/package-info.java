/** The simulated machine, its scheduler and the searches. Not API. */
@NullMarked
package io.shmlock.sim.internal;

import org.jspecify.annotations.NullMarked;
