import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.tukaani.xz.ArrayCache;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/**
 * Threads compress parts of one text with XZ into one table. The library's cache hands its large
 * work arrays from each thread to the next.
 */
public final class Archive {
	static final int PART_SIZE = 48 << 10;

	final byte[] text = Shared.text(6 * PART_SIZE);
	final ArrayCache arrays = new BasicArrayCache();
	final LZMA2Options options = new LZMA2Options();
	final Map<Integer, byte[]> parts = new TreeMap<>();

	long compress(int number) {
		ByteArrayOutputStream packed = new ByteArrayOutputStream();
		try (OutputStream out = new XZOutputStream(packed, options, arrays)) {
			out.write(text, number * 4099 % (text.length - PART_SIZE), PART_SIZE);
		} catch (IOException failure) {
			throw new UncheckedIOException(failure);
		}
		synchronized (parts) {
			parts.put(number, packed.toByteArray());
		}
		return packed.size();
	}

	public static void main(String[] arguments) throws Exception {
		Shared run = new Shared(arguments);
		Archive archive = new Archive();
		archive.options.setDictSize(64 << 10);
		long checksum = run.sumOfJobs(run.size, archive::compress);
		for (byte[] part : archive.parts.values())
			checksum = Team.mix(checksum + Arrays.hashCode(part));
		Shared.report(checksum);
	}
}
