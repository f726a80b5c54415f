import com.jcraft.jzlib.Deflater;
import com.jcraft.jzlib.DeflaterOutputStream;
import com.jcraft.jzlib.GZIPInputStream;
import com.jcraft.jzlib.GZIPOutputStream;
import com.jcraft.jzlib.InflaterInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;

/** Deflates and inflates text with JZlib, at several levels and as gzip. */
public class Jzlib {
    private static final int GZIP = -1;

    private static String roundTrip(byte[] input, int level) throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        try (OutputStream out = level == GZIP
                ? new GZIPOutputStream(sink) : new DeflaterOutputStream(sink, new Deflater(level))) {
            out.write(input);
        }
        byte[] packed = sink.toByteArray();
        InputStream source = new ByteArrayInputStream(packed);
        InputStream in = level == GZIP ? new GZIPInputStream(source) : new InflaterInputStream(source);
        ByteArrayOutputStream unpacked = new ByteArrayOutputStream();
        in.transferTo(unpacked);
        return packed.length + "/" + Arrays.hashCode(packed) + "/"
            + Arrays.equals(input, unpacked.toByteArray());
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            byte[] input = Workload.bytes(seed, 100_000);
            return roundTrip(input, 0) + " " + roundTrip(input, 1) + " " + roundTrip(input, 9) + " "
                + roundTrip(input, GZIP);
        });
    }
}
