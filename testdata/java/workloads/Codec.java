import java.util.Arrays;
import java.util.zip.Checksum;
import org.apache.commons.codec.BinaryDecoder;
import org.apache.commons.codec.BinaryEncoder;
import org.apache.commons.codec.StringEncoder;
import org.apache.commons.codec.binary.Base32;
import org.apache.commons.codec.binary.Base64;
import org.apache.commons.codec.binary.Hex;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.codec.digest.MurmurHash3;
import org.apache.commons.codec.digest.PureJavaCrc32C;
import org.apache.commons.codec.digest.UnixCrypt;
import org.apache.commons.codec.digest.XXHash32;
import org.apache.commons.codec.language.ColognePhonetic;
import org.apache.commons.codec.language.DoubleMetaphone;
import org.apache.commons.codec.language.Metaphone;
import org.apache.commons.codec.language.Nysiis;
import org.apache.commons.codec.language.Soundex;
import org.apache.commons.codec.net.QuotedPrintableCodec;
import org.apache.commons.codec.net.URLCodec;

/** Runs text through Commons Codec's encodings, hashes and phonetic codes. */
public class Codec {
    private static <T extends BinaryEncoder & BinaryDecoder> String roundTrip(T codec, byte[] input)
            throws Exception {
        byte[] encoded = codec.encode(input);
        return Arrays.hashCode(encoded) + "/" + Arrays.equals(input, codec.decode(encoded)) + " ";
    }

    private static String sum(Checksum checksum, byte[] input) {
        checksum.update(input, 0, input.length);
        return checksum.getValue() + " ";
    }

    private static int sounds(String text) throws Exception {
        StringEncoder[] encoders = {
            new Soundex(), new Metaphone(), new DoubleMetaphone(), new Nysiis(), new ColognePhonetic(),
        };
        int hash = 0;
        for (String word : text.split("\\s+")) {
            for (StringEncoder encoder : encoders) {
                hash = 31 * hash + String.valueOf(encoder.encode(word)).hashCode();
            }
        }
        return hash;
    }

    public static void main(String[] args) throws Exception {
        Workload.repeat(args, seed -> {
            byte[] input = Workload.bytes(seed, 100_000);
            return roundTrip(new Base64(76), input) + roundTrip(new Base32(), input)
                + roundTrip(new Hex(), input) + roundTrip(new URLCodec(), input)
                + roundTrip(new QuotedPrintableCodec(), input)
                + sum(new XXHash32(seed), input) + sum(new PureJavaCrc32C(), input)
                + MurmurHash3.hash128x64(input)[0] + " " + DigestUtils.md5Hex(input) + " "
                + DigestUtils.sha1Hex(input) + " " + UnixCrypt.crypt("round" + seed, "ab") + " "
                + sounds(Workload.text(seed, 8_000));
        });
    }
}
