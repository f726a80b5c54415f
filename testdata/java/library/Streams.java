import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.charset.Charset;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.text.BreakIterator;
import java.text.Collator;
import java.text.DecimalFormat;
import java.text.MessageFormat;
import java.text.Normalizer;
import java.text.NumberFormat;
import java.text.SimpleDateFormat;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.Period;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.FormatStyle;
import java.time.temporal.TemporalAdjusters;
import java.util.Base64;
import java.util.Currency;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Scanner;
import java.util.SplittableRandom;
import java.util.TimeZone;
import java.util.TreeMap;
import java.util.UUID;
import java.util.random.RandomGeneratorFactory;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/** Uses streams, formatting, dates, character sets, digests and random numbers. */
public class Streams {
    static void streams() {
        List<String> words = List.of("replay", "compile", "core", "dump", "anchor", "log");
        Show.all(words.stream().filter(word -> word.length() > 3).map(String::toUpperCase).sorted().toList(),
            words.stream().collect(Collectors.groupingBy(word -> word.charAt(0), TreeMap::new,
            Collectors.joining("+"))),
            IntStream.rangeClosed(1, 10_000).parallel().mapToLong(x -> (long) x * x).summaryStatistics(),
            Stream.iterate(1, x -> x * 3).takeWhile(x -> x < 100).flatMap(x -> Stream.of(x, -x)).toList(),
            Optional.of("x").map(x -> x.repeat(3)).orElseThrow());
    }

    static void formats() {
        Show.all(String.format("%5d|%-6s|%08.3f|%,d|%x|%e|%b|%c", 42, "ab", Math.PI, 1234567890L, -1, 1e-9,
            true, 0x20ac),
            new DecimalFormat("#,##0.00").format(-12345.678), NumberFormat.getCurrencyInstance(Locale.US).format(9.5),
            MessageFormat.format("{0} has {1,number,integer} logs", "core", 1234), Currency.getInstance("EUR"),
            new BigDecimal("10").divide(new BigDecimal("7"), 30, RoundingMode.HALF_EVEN),
            new Scanner("12 3.5 word").skip("12").nextDouble(), Math.sin(1), Math.log(10), Math.cbrt(2),
            Math.atan2(1, 2), Math.pow(2, 0.5), Math.exp(1), Math.hypot(3, 4), StrictMath.pow(3, 0.3));
        Show.all(new SplittableRandom(1).doubles(500).map(x -> StrictMath.sin(9 * x) + Math.asin(x) + StrictMath.log(x))
            .mapToLong(Double::doubleToLongBits).sum(), String.format(Locale.GERMANY, "%,.2f", 1234.5));
    }

    static void dates() {
        ZonedDateTime time = Instant.ofEpochSecond(1_700_000_000L).atZone(ZoneId.of("Europe/Paris"));
        SimpleDateFormat old = new SimpleDateFormat("EEE, d MMM yyyy HH:mm z", Locale.US);
        old.setTimeZone(TimeZone.getTimeZone("America/New_York"));
        Show.all(time, time.plusMonths(6).format(DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL)),
            LocalDate.parse("2024-02-29").with(TemporalAdjusters.next(DayOfWeek.MONDAY)),
            Period.between(LocalDate.EPOCH, time.toLocalDate()), Duration.ofMillis(98_765_432), old.format(new Date(0)),
            ZoneId.systemDefault(), Math.abs(Instant.now().toEpochMilli() - System.currentTimeMillis()) < 60_000);
    }

    static void text() throws Exception {
        String text = "Stra\u00dfe caf\u00e9 \u20ac \ud83d\ude00";
        for (String name : List.of("UTF-8", "UTF-16", "ISO-8859-1", "windows-1252", "Shift_JIS", "IBM037")) {
            Show.all(HexFormat.of().formatHex(text.getBytes(Charset.forName(name))));
        }
        BreakIterator breaks = BreakIterator.getWordInstance();
        breaks.setText(text);
        Show.all(text.toUpperCase(), Normalizer.normalize(text, Normalizer.Form.NFD).length(), breaks.next(),
            Character.getName(0x20ac), Collator.getInstance().compare("a", "B"));
    }

    static void secrets() throws Exception {
        byte[] bytes = "sixteen byte key".getBytes("US-ASCII");
        for (String name : List.of("MD5", "SHA-1", "SHA-256", "SHA-512", "SHA3-256")) {
            Show.all(Base64.getEncoder().encodeToString(MessageDigest.getInstance(name).digest(bytes)));
        }
        Cipher cipher = Cipher.getInstance("AES");
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(bytes, "AES"));
        Show.all(cipher.doFinal(bytes), UUID.nameUUIDFromBytes(bytes), UUID.randomUUID().version(),
            new SecureRandom().nextInt(1), new SplittableRandom(1).nextLong(),
            RandomGeneratorFactory.of("L64X128MixRandom").create(7L).nextInt(),
            RandomGeneratorFactory.of("Random").create(7L).nextInt());
    }

    public static void main(String[] args) {
        Show.effect(Streams::streams);
        Show.effect(Streams::formats);
        Show.effect(Streams::dates);
        Show.effect(Streams::text);
        Show.effect(Streams::secrets);
    }
}
