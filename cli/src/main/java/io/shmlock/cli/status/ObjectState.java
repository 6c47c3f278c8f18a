package io.shmlock.cli.status;

import io.shmlock.locks.internal.LockStatus;
import io.shmlock.shm.internal.Entry;
import io.shmlock.shm.internal.Inspection;
import io.shmlock.shm.internal.ObjectKind;
import io.shmlock.shm.internal.Participant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * An object's bytes, as its own module decodes them, in the form that all kinds share. To show a
 * new kind, add a branch to {@link #read}: waiters, text and JSON need no change.
 */
record ObjectState(boolean abandoned, List<Hold> holds, Map<String, Object> details) {
  /** A region, or a kind that a later release wrote. */
  private static final ObjectState OPAQUE = new ObjectState(false, List.of(), Map.of());

  record Hold(long participant, long threadId) {}

  static ObjectState read(Inspection file, Entry entry) {
    if (entry.is(ObjectKind.LOCK)) {
      return of(LockStatus.read(file.memory(), file.slots(), entry));
    }
    return OPAQUE;
  }

  private static ObjectState of(LockStatus lock) {
    Map<String, Object> details = new LinkedHashMap<>();
    details.put("algorithm", lock.algorithm());
    details.put("acquisitions", lock.acquisitions());
    details.put("recoveries", lock.recoveries());
    List<Hold> holds =
        lock.holder() == Participant.NOBODY
            ? List.of()
            : List.of(new Hold(lock.holder(), lock.threadId()));
    return new ObjectState(lock.abandoned(), holds, details);
  }
}
