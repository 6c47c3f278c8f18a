package io.shmlock.bench.cluster;

import java.time.Duration;

/**
 * How long to measure.
 *
 * @param kills how many holders of each lock are killed
 */
public record ClusterSettings(
    int rounds, Duration roundLength, int kills, Duration sessionTimeout) {}
