/** The papers' experiments, their claims, and the report that holds them all. */
@NullMarked
package io.shmlock.bench.suite;

import org.jspecify.annotations.NullMarked;
