package io.shmlock.cluster;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The data of a lock's node. It outlives the holder's session, and so tells of the holder's death.
 *
 * @param holder the claim that took the lock and has not released it, or {@link #NOBODY}
 */
record Mark(long holder, Health health) {
  static final long NOBODY = 0;

  private static final Pattern FORM = Pattern.compile("([0-9a-f]{16}) (SOUND|ABANDONED)");

  enum Health {
    SOUND,
    ABANDONED
  }

  /** Data that we did not write vouches for nothing, and reads as abandoned. */
  static Mark of(byte @Nullable [] data) {
    Matcher parts = FORM.matcher(data == null ? "" : new String(data, US_ASCII));
    return parts.matches()
        ? new Mark(HexFormat.fromHexDigitsToLong(parts.group(1)), Health.valueOf(parts.group(2)))
        : new Mark(NOBODY, Health.ABANDONED);
  }

  /** The mark to write once every earlier ticket is gone. */
  Mark takenBy(long claim) {
    return new Mark(claim, holder == NOBODY || holder == claim ? health : Health.ABANDONED);
  }

  Mark released() {
    return new Mark(NOBODY, health);
  }

  boolean isAbandoned() {
    return health == Health.ABANDONED;
  }

  byte[] bytes() {
    return (HexFormat.of().toHexDigits(holder) + " " + health).getBytes(US_ASCII);
  }
}
