/** Runs scenarios under chosen schedules, kills and pauses. Not API. Start at {@link Simulator}. */
@NullMarked
package io.shmlock.sim.internal;

import org.jspecify.annotations.NullMarked;
