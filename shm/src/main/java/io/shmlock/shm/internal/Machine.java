package io.shmlock.shm.internal;

/**
 * One process's access to one file, real or simulated.
 *
 * @param name the file's name in messages
 */
public record Machine(
    String name,
    FileLayout layout,
    Memory memory,
    Waiting waiting,
    Liveness liveness,
    Storage storage) {}
