package io.shmlock.cli.run;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.jna.Memory;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Optional;

/**
 * This process's arguments and environment as the kernel has them. The JVM decodes both by the
 * locale, which loses every byte that the locale lacks. A raw string has one char for each byte.
 */
final class RawStrings {
  private static final Charset LOCALE =
      Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));

  private RawStrings() {}

  /** Returns the raw form of the last arguments of the command line, given their decoded form. */
  static List<String> arguments(List<String> decoded) {
    return read("cmdline")
        .filter(all -> all.size() >= decoded.size())
        .map(all -> all.subList(all.size() - decoded.size(), all.size()))
        // They differ if the launcher took them from an @file.
        .filter(last -> last.stream().map(RawStrings::decode).toList().equals(decoded))
        .orElseGet(() -> decoded.stream().map(RawStrings::encode).toList());
  }

  /** Returns the raw {@code NAME=VALUE} entries. */
  static List<String> environment() {
    return read("environ")
        .orElseGet(
            () ->
                System.getenv().entrySet().stream()
                    .map(entry -> encode(entry.getKey() + "=" + entry.getValue()))
                    .toList());
  }

  static byte[] bytes(String raw) {
    return raw.getBytes(ISO_8859_1);
  }

  static String decode(String raw) {
    return new String(bytes(raw), LOCALE);
  }

  /** Returns a C array of strings: the pointers, a null pointer, and then the text. */
  static Memory toNative(List<String> raw) {
    long text = (raw.size() + 1L) * Long.BYTES;
    Memory block = new Memory(text + raw.stream().mapToLong(each -> each.length() + 1).sum());
    block.clear();
    for (int index = 0; index < raw.size(); index++) {
      byte[] bytes = bytes(raw.get(index));
      block.setPointer((long) index * Long.BYTES, block.share(text));
      block.write(text, bytes, 0, bytes.length);
      text += bytes.length + 1;
    }
    return block;
  }

  private static String encode(String decoded) {
    return new String(decoded.getBytes(LOCALE), ISO_8859_1);
  }

  private static Optional<List<String>> read(String name) {
    // Not a channel: the first one opens a socket for good, which would pass for the caller's.
    try (InputStream file = new FileInputStream("/proc/self/" + name)) {
      String text = new String(file.readAllBytes(), ISO_8859_1);
      List<String> parts = List.of(text.split("\0", -1));
      return Optional.of(parts.subList(0, parts.size() - 1));
    } catch (IOException withoutProc) {
      return Optional.empty();
    }
  }
}
