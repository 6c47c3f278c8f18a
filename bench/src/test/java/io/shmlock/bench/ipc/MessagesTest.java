package io.shmlock.bench.ipc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MessagesTest {
  private final Messages messages = new Messages();

  @Test
  void aNegatedNumberEndsTheRoundAndTheNextGoesOnCounting() {
    messages.accept(message(1));
    assertThat(messages.sawLast()).isFalse();
    messages.accept(message(-2));
    assertThat(messages.sawLast()).isTrue();
    messages.beginRound();
    messages.accept(message(3));

    assertThat(messages.sawLast()).isFalse();
    assertThat(messages.received()).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 3, -3})
  void aRepeatedOrLostMessageIsNoticed(long second) {
    messages.accept(message(1));

    assertThatThrownBy(() -> messages.accept(message(second)))
        .hasMessageContaining("in place of message 2");
  }

  @Test
  void damageToAnyByteIsNoticed() {
    for (int index = 0; index < Messages.BYTES; index++) {
      ByteBuffer damaged = message(1).put(index, (byte) 0x55);

      assertThatThrownBy(() -> messages.accept(damaged)).hasMessageContaining("not arrive whole");
    }
  }

  private static ByteBuffer message(long number) {
    ByteBuffer message = ByteBuffer.allocate(Messages.BYTES);
    Messages.write(message, number);
    return message.flip();
  }
}
