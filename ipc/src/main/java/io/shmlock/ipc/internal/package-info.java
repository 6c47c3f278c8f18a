/** The algorithms and their bytes. Not API. */
@NullMarked
package io.shmlock.ipc.internal;

import org.jspecify.annotations.NullMarked;
