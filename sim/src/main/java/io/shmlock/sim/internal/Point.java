package io.shmlock.sim.internal;

import java.util.ArrayList;
import java.util.List;

/**
 * A moment at which a run could go more than one way.
 *
 * @param running the process that is about to take a step, or {@link #BETWEEN_PROCESSES}
 * @param others a bit for each process that could run instead of the one that will by default
 * @param history a hash of all steps so far, by which a run that does not repeat is noticed
 * @param afterLook whether the process has only read since the point before
 */
record Point(int index, int running, int others, long history, boolean afterLook) {
  static final int BETWEEN_PROCESSES = -1;

  private static final Bounds ANYTHING = new Bounds(1, 1, 1);

  /** What can be done here with the disturbances that are left. */
  List<Deviation> options(Bounds left) {
    List<Deviation> options = new ArrayList<>();
    if (running == BETWEEN_PROCESSES) {
      addSwitches(options, Action.PICK);
      return options;
    }
    if (left.preemptions() > 0) {
      addSwitches(options, Action.PREEMPT);
    }
    for (Action action : Action.values()) {
      if ((action.kills() && left.kills() > 0) || (action.pauses() && left.pauses() > 0)) {
        options.add(new Deviation(index, action, running));
      }
    }
    return options;
  }

  /** Whether this is a kill that leaves just what a kill at the point before leaves. */
  boolean repeats(Deviation deviation) {
    return afterLook && deviation.action().kills();
  }

  boolean allows(Deviation deviation) {
    return options(ANYTHING).contains(deviation);
  }

  private void addSwitches(List<Deviation> options, Action action) {
    for (int rest = others; rest != 0; rest &= rest - 1) {
      options.add(new Deviation(index, action, Integer.numberOfTrailingZeros(rest)));
    }
  }
}
