package io.shmlock.bench.workload;

import io.shmlock.shm.ShmFile;
import io.shmlock.shm.ShmRegion;
import java.util.Arrays;

/**
 * Disjoint sets with path halving. One operation in eight joins two random elements; the others
 * find one's root. A parent is always less than its child, so there are no cycles, and a set's root
 * is its least element whatever the order of the unions. An element's word holds the distance to
 * its parent, which makes zeros a forest of singletons.
 */
abstract class UnionFind implements Workload {
  private static final int ELEMENTS = 1 << 20;
  private static final int OPERATIONS_PER_UNION = 8;

  private final ShmRegion distances;

  UnionFind(ShmFile file) {
    distances = file.region("forest", offsetOf(ELEMENTS));
  }

  abstract void union(int first, int second);

  /** Needs no lock: halving only ever replaces a parent with another ancestor. */
  int find(int element) {
    int child = element;
    for (int parent = parentOf(child); parent != child; parent = parentOf(child)) {
      int grandparent = parentOf(parent);
      if (grandparent != parent) {
        distances.putIntRelease(offsetOf(child), child - grandparent);
      }
      child = grandparent;
    }
    return child;
  }

  final int parentOf(int element) {
    return element - distances.getIntAcquire(offsetOf(element));
  }

  /** For a caller whose lock keeps the greater root a root. */
  final void link(int first, int second) {
    distances.putIntRelease(offsetOf(Math.max(first, second)), Math.abs(first - second));
  }

  final boolean linkIfRoot(int first, int second) {
    return distances.compareAndSetInt(
        offsetOf(Math.max(first, second)), 0, Math.abs(first - second));
  }

  @Override
  public final void operate(int worker, long number) {
    long random = Checks.random(worker, number);
    if (number % OPERATIONS_PER_UNION == 0) {
      union(firstOf(random), secondOf(random));
    } else {
      Checks.require(find(firstOf(random)) <= firstOf(random), "a root is not its set's least");
    }
  }

  /** Repeats the unions on the Java heap, and compares every element's root. */
  @Override
  public final void check(long[] operations) {
    int[] parents = new int[ELEMENTS];
    Arrays.setAll(parents, element -> element);
    for (int worker = 0; worker < operations.length; worker++) {
      for (long number = 0; number < operations[worker]; number += OPERATIONS_PER_UNION) {
        long random = Checks.random(worker, number);
        int first = rootIn(parents, firstOf(random));
        int second = rootIn(parents, secondOf(random));
        parents[Math.max(first, second)] = Math.min(first, second);
      }
    }
    for (int element = 0; element < ELEMENTS; element++) {
      int parent = parentOf(element);
      int root = rootIn(parents, element);
      Checks.require(
          parent == element ? root == element : root == rootIn(parents, parent),
          "the sets differ from those of a sequential run");
    }
  }

  private static int rootIn(int[] parents, int element) {
    int root = element;
    while (parents[root] != root) {
      parents[root] = parents[parents[root]];
      root = parents[root];
    }
    return root;
  }

  private static int firstOf(long random) {
    return (int) random & (ELEMENTS - 1);
  }

  private static int secondOf(long random) {
    return firstOf(random >>> Integer.SIZE);
  }

  private static long offsetOf(int element) {
    return (long) element * Integer.BYTES;
  }
}
