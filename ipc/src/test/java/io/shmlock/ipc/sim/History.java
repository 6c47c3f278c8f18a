package io.shmlock.ipc.sim;

import java.util.ArrayList;
import java.util.List;

/**
 * Overlapping calls on a queue. They are linearizable if each can be given an instant, between its
 * start and its end, at which a sequential bounded queue would have answered as it did. A call that
 * never ended may take effect at any later time, or not at all.
 */
final class History {
  /** In place of an id: a poll that found nothing, or an offer that was refused. */
  static final int NOTHING = 0;

  private static final int POLL = -1;
  private static final int NEVER = Integer.MAX_VALUE;

  final class Call {
    private final int offered;
    private final int start = clock++;
    private int end = NEVER;
    private int result;

    private Call(int offered) {
      this.offered = offered;
      calls.add(this);
    }

    /** Takes the id that was accepted or delivered, or {@link #NOTHING}. */
    void returned(int id) {
      result = id;
      end = clock++;
    }

    void forget() {
      calls.remove(this);
    }

    @Override
    public String toString() {
      String name = offered == POLL ? "poll" : "offer " + offered;
      return name + " from " + start + (end == NEVER ? "" : " to " + end + ": " + result);
    }
  }

  private final int capacity;
  private final List<Call> calls = new ArrayList<>();
  private int clock;

  History(int capacity) {
    this.capacity = capacity;
  }

  Call offer(int id) {
    return new Call(id);
  }

  Call poll() {
    return new Call(POLL);
  }

  boolean isLinearizable() {
    return canFinish(calls, List.of());
  }

  @Override
  public String toString() {
    return calls.toString();
  }

  private boolean canFinish(List<Call> left, List<Integer> queue) {
    int firstEnd = left.stream().mapToInt(call -> call.end).min().orElse(NEVER);
    if (firstEnd == NEVER) {
      return true;
    }
    for (Call call : left) {
      if (call.start > firstEnd) {
        break;
      }
      List<Integer> after = new ArrayList<>(queue);
      if (apply(call, after) == call.result || call.end == NEVER) {
        List<Call> rest = new ArrayList<>(left);
        rest.remove(call);
        if (canFinish(rest, after)) {
          return true;
        }
      }
    }
    return false;
  }

  private int apply(Call call, List<Integer> queue) {
    if (call.offered == POLL) {
      return queue.isEmpty() ? NOTHING : queue.remove(0);
    }
    return queue.size() < capacity && queue.add(call.offered) ? call.offered : NOTHING;
  }
}
