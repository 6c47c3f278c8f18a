/** What the options of several commands have in common. */
@NullMarked
package io.shmlock.cli.options;

import org.jspecify.annotations.NullMarked;
