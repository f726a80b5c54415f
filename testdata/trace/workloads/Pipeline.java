import com.jcraft.jzlib.DeflaterOutputStream;
import com.jcraft.jzlib.InflaterInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

/**
 * Blocks pass from thread to thread through queues: one cuts them, THREADS compress them with
 * JZlib, and one expands them again.
 */
public final class Pipeline {
	record Block(int number, byte[] bytes) {
	}

	static final int BLOCK_SIZE = 32 << 10;
	static final Block END = new Block(-1, null);

	static Block compress(Block block) throws IOException {
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		try (OutputStream out = new DeflaterOutputStream(packed)) {
			out.write(block.bytes());
		}
		return new Block(block.number(), packed.toByteArray());
	}

	static long check(Block block) throws IOException {
		byte[] bytes = new InflaterInputStream(new ByteArrayInputStream(block.bytes())).readAllBytes();
		return Team.mix(block.number() + block.bytes().length) + Arrays.hashCode(bytes);
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		int count = run.size * 8;
		byte[] text = Shared.text(8 * BLOCK_SIZE);
		BlockingQueue<Block> plain = new ArrayBlockingQueue<>(8), packed = new ArrayBlockingQueue<>(8);
		new Team(1, member -> {
			for (int i = 0; i < count; i++) {
				int start = i * 4099 % (text.length - BLOCK_SIZE);
				plain.put(new Block(i, Arrays.copyOfRange(text, start, start + BLOCK_SIZE)));
			}
			for (int i = 0; i < run.threads; i++)
				plain.put(END);
		});
		new Team(run.threads, member -> {
			for (Block block; (block = plain.take()) != END;)
				packed.put(compress(block));
		});
		long checksum = 0;
		for (int i = 0; i < count; i++)
			checksum += check(packed.take());
		Shared.report(checksum);
	}
}
