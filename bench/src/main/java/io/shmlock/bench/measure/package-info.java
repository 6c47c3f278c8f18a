/** Instruments and statistics that know nothing about what they measure. */
@NullMarked
package io.shmlock.bench.measure;

import org.jspecify.annotations.NullMarked;
