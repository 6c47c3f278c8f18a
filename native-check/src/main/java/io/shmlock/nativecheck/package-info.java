/** Finds out whether a directory of this host gives what the locks rely on. Not API. */
@NullMarked
package io.shmlock.nativecheck;

import org.jspecify.annotations.NullMarked;
