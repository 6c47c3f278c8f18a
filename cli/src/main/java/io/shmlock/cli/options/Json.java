package io.shmlock.cli.options;

import com.google.gson.GsonBuilder;

/** What the {@code --json} option prints. */
public final class Json {
  private Json() {}

  /** Keeps to ASCII, so that names survive whatever the locale's encoding. */
  public static String of(Object value) {
    String text =
        new GsonBuilder()
            .serializeNulls()
            .disableHtmlEscaping()
            .setPrettyPrinting()
            .create()
            .toJson(value);
    StringBuilder ascii = new StringBuilder(text.length());
    for (int index = 0; index < text.length(); index++) {
      char unit = text.charAt(index);
      if (unit <= '~') {
        ascii.append(unit);
      } else {
        ascii.append("\\u%04x".formatted((int) unit));
      }
    }
    return ascii.append('\n').toString();
  }
}
