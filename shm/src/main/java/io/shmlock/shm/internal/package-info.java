/** The file format, and the machine that the algorithms run on. Not API. */
@NullMarked
package io.shmlock.shm.internal;

import org.jspecify.annotations.NullMarked;
