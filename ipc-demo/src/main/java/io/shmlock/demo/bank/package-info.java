/**
 * The bank demo: JVMs move money under one lock and are killed half-way through a transfer. {@code
 * Teller} and {@code Ledger} are the pattern to copy; the rest stages the kills and checks the
 * result.
 */
@NullMarked
package io.shmlock.demo.bank;

import org.jspecify.annotations.NullMarked;
