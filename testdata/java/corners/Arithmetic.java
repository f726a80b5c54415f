/** Applies each arithmetic, conversion and comparison instruction to the edges of its types. */
public class Arithmetic {
    static final int[] INTS = {
        0, 1, -1, 2, 7, -7, 31, 32, 33, 64, 128, -129, 32768, 65536, (1 << 24) + 1,
        Integer.MAX_VALUE, Integer.MIN_VALUE,
    };
    static final long[] LONGS = {
        0, 1, -1, 7, -7, 63, 64, 1L << 31, 1L << 32, (1L << 53) + 1, 0x4000004000000001L,
        Long.MAX_VALUE, Long.MIN_VALUE,
    };
    static final double[] REALS = {
        0, -0.0, 1, -1, 0.5, -2.5, 1e-45, 3e9, -3e9, 0x1p31, 0x1p63, -0x1p63, 1e300, Double.MIN_VALUE,
        Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN,
    };

    static void ints(int x, int y) {
        Show.all(x + y, x - y, x * y, x & y, x | y, x ^ y, x << y, x >> y, x >>> y,
            x == y, x != y, x < y, x <= y, x > y, x >= y);
        Show.value(() -> x / y);
        Show.value(() -> x % y);
    }

    static void longs(long x, long y) {
        Show.all(x + y, x - y, x * y, x & y, x | y, x ^ y, x << y, x >> y, x >>> y, x == y, x < y, x > y);
        Show.value(() -> x / y);
        Show.value(() -> x % y);
    }

    static void floats(float x, float y) {
        Show.all(x + y, x - y, x * y, x / y, x % y, x == y, x < y, x <= y, x > y, x >= y);
    }

    /** Prints bits, as the decimal form of a large double takes long to find. */
    static String doubles(double x, double y) {
        StringBuilder line = new StringBuilder();
        for (double result : new double[] {x + y, x - y, x * y, x / y, x % y}) {
            line.append(Long.toHexString(Double.doubleToLongBits(result))).append(' ');
        }
        return line + " " + (x == y) + (x < y) + (x <= y) + (x > y) + (x >= y);
    }

    static void convert(int x) {
        int wide = x;
        wide += 30_000;
        wide -= 100;
        Show.all(-x, (byte) x, (int) (char) x, (short) x, (long) x, (float) x, (double) x, wide,
            x == 0, x != 0, x < 0, x <= 0, x > 0, x >= 0, x / 8, x % 8, x / -1, x / 7, x % 10);
    }

    static void convert(double x) {
        float f = (float) x;
        Show.all(-x, (int) x, (long) x, f, -f, (int) f, (long) f, (double) f, (byte) x, Math.sqrt(x),
            Math.round(x), Math.floor(x), Math.pow(x, 2), Math.pow(1, x), Math.pow(-1, x), Math.exp(x * 0));
    }

    public static void main(String[] args) {
        for (int x : INTS) {
            convert(x);
            for (int y : INTS) {
                ints(x, y);
            }
        }
        for (long x : LONGS) {
            Show.all(-x, (int) x, (float) x, (double) x);
            for (long y : LONGS) {
                longs(x, y);
            }
        }
        for (double x : REALS) {
            convert(x);
            for (double y : REALS) {
                floats((float) x, (float) y);
                Show.all(doubles(x, y));
            }
        }
    }
}
