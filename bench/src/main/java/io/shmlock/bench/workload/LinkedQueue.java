package io.shmlock.bench.workload;

import static io.shmlock.bench.workload.Checks.LINE;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;
import java.util.Arrays;

/**
 * A linked queue whose first node is a dummy. An operation adds an item and then removes one, so
 * the queue is never empty for a taker, and the node that falls free serves the worker's next item.
 * A pointer is the offset of a node; its upper half is left for a version.
 */
abstract class LinkedQueue implements Workload {
  static final long HEAD = 0;
  static final long TAIL = HEAD + LINE;
  static final long NO_NODE = 0;

  // Within a node.
  static final long NEXT = 0;
  static final long ITEM = NEXT + Long.BYTES;

  private static final long FIRST_DUMMY = TAIL + LINE;

  final ShmRegion words;
  private final Checks checks;
  private final long[] lastFrom;
  private long spare = NO_NODE;

  LinkedQueue(ShmFile file, int workers) {
    words = file.region("queue", FIRST_DUMMY + (workers + 1) * LINE);
    checks = new Checks(file, workers);
    lastFrom = new long[workers];
    Arrays.fill(lastFrom, -1);
  }

  /** Appends a node that holds its item. */
  abstract void enqueue(long node);

  /** Removes the first item, and returns the old dummy with that item in it. */
  abstract long dequeue();

  static long nodeOf(long pointer) {
    return (int) pointer;
  }

  @Override
  public final void prepare() {
    words.putLong(HEAD, FIRST_DUMMY);
    words.putLong(TAIL, FIRST_DUMMY);
  }

  @Override
  public final void operate(int worker, long number) {
    long node = spare == NO_NODE ? FIRST_DUMMY + (worker + 1) * LINE : spare;
    long sent = number * lastFrom.length + worker;
    words.putLong(node + ITEM, sent);
    checks.put(worker, sent);
    enqueue(node);

    spare = dequeue();
    long received = words.getLong(spare + ITEM);
    checks.took(worker, received);
    int sender = (int) (received % lastFrom.length);
    Checks.require(received > lastFrom[sender], "the queue reordered one worker's items");
    lastFrom[sender] = received;
  }

  @Override
  public final void check(long[] operations) {
    long first = words.getLong(nodeOf(words.getLong(HEAD)) + NEXT);
    Checks.require(nodeOf(first) == NO_NODE, "an item was left in the queue");
    checks.requireBalance();
  }
}
