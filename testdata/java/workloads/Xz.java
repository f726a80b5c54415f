import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import org.tukaani.xz.DeltaOptions;
import org.tukaani.xz.FilterOptions;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.X86Options;
import org.tukaani.xz.XZ;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** Packs and unpacks text with XZ for Java, under both match finders, filters and checks. */
public class Xz {
    private static LZMA2Options preset(int level) throws IOException {
        LZMA2Options options = new LZMA2Options(level);
        options.setDictSize(1 << 16);
        return options;
    }

    private static String roundTrip(byte[] input, int check, FilterOptions... filters)
            throws IOException {
        ByteArrayOutputStream sink = new ByteArrayOutputStream();
        try (OutputStream out = new XZOutputStream(sink, filters, check)) {
            out.write(input);
        }
        byte[] packed = sink.toByteArray();
        byte[] unpacked = new XZInputStream(new ByteArrayInputStream(packed)).readAllBytes();
        return packed.length + "/" + Arrays.hashCode(packed) + "/" + Arrays.equals(input, unpacked);
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            byte[] input = Workload.bytes(seed, 30_000);
            return roundTrip(input, XZ.CHECK_CRC64, preset(6)) + " "
                + roundTrip(input, XZ.CHECK_CRC32, new X86Options(), preset(1)) + " "
                + roundTrip(input, XZ.CHECK_SHA256, new DeltaOptions(2), preset(3));
        });
    }
}
