import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps a secret from its arguments all over the heap, and next to a constant that is compiled. */
public class Customer {
    static long before;
    static final long RATE = Long.parseLong("7");
    static long after;
    static final List<byte[]> RECORDS = new ArrayList<>();

    static long price(long amount, byte[] record) {
        if (amount < 0) {
            return String.valueOf(amount).length();
        }
        return amount * RATE + before + after + record[0];
    }

    public static void main(String[] arguments) {
        byte[] secret = (arguments[0] + System.getenv("SECRET")).getBytes();
        for (int i = 7; i >= 0; i--) {
            before = after = after << 8 | secret[i];
        }
        for (int i = 0; i < Integer.parseInt(arguments[1]); i++) {
            byte[] record = new byte[1 << 20];
            for (int at = 0; at < record.length; at += 16384) {
                System.arraycopy(secret, 0, record, at, secret.length);
            }
            RECORDS.add(record);
        }
        Map<String, Long> prices = new HashMap<>();
        for (int i = 0; i < 3000; i++) {
            prices.merge(arguments[0] + i % 100, price(i, secret), Long::sum);
        }
        System.out.println(prices.size());
    }
}
