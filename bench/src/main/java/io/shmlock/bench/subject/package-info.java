/** The locks under measurement: ours, and their peers in Java and in C. */
@NullMarked
package io.shmlock.bench.subject;

import org.jspecify.annotations.NullMarked;
