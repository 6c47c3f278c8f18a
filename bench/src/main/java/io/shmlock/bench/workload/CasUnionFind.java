package io.shmlock.bench.workload;

import io.shmlock.shm.ShmFile;

/** A union links with a CAS, which fails if the root has meanwhile got a parent. */
final class CasUnionFind extends UnionFind {
  CasUnionFind(ShmFile file) {
    super(file);
  }

  @Override
  void union(int first, int second) {
    int firstRoot = first;
    int secondRoot = second;
    do {
      firstRoot = find(firstRoot);
      secondRoot = find(secondRoot);
    } while (firstRoot != secondRoot && !linkIfRoot(firstRoot, secondRoot));
  }
}
