/** Demonstrations made of several JVMs, to read and to copy. Nothing here is API. */
@NullMarked
package io.shmlock.demo;

import org.jspecify.annotations.NullMarked;
