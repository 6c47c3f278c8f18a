/** The algorithms and their bytes. Not API. */
@NullMarked
package io.shmlock.locks.internal;

import org.jspecify.annotations.NullMarked;
