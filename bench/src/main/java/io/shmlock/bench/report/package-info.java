/** Results and verdicts, and their forms as text and as JSON. */
@NullMarked
package io.shmlock.bench.report;

import org.jspecify.annotations.NullMarked;
