/** Runs scenarios under chosen schedules, kills and pauses. Start at {@link Simulator}. */
@NullMarked
package io.shmlock.sim;

import org.jspecify.annotations.NullMarked;
