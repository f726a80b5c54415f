import java.io.Serializable;

/** Reads and writes fields and arrays of each type, casts, and copies arrays. */
public class Storage implements Cloneable {
    static boolean sz;
    static byte sb;
    static char sc;
    static short ss;
    static float sf;
    static volatile long sj;
    static double sd;
    static final String CONSTANT = "constant";

    boolean z;
    byte b;
    char c;
    short s;
    volatile int i;
    float f;
    long j;
    double d;
    Object o;

    static void fields(long value) throws CloneNotSupportedException {
        Storage x = new Storage();
        x.z = sz = value < 0;
        x.b = sb = (byte) value;
        x.c = sc = (char) value;
        x.s = ss = (short) value;
        x.f = sf = value;
        x.j = sj = value;
        x.d = sd = value;
        x.o = x.i = (int) value;
        Storage y = (Storage) x.clone();
        Show.all(y.z, y.b++, (int) y.c--, ++y.s, y.i++, y.f++, y.j++, --y.d, y.o, y.b, y.j, x.j);
        Show.all(sz, sb++, (int) sc, ss--, sf, sj++, sd, sb, sj);
    }

    static void elements(int index) {
        Show.value(() -> (new boolean[2])[index] ^= true);
        Show.value(() -> (new byte[] {-128, 127})[index]++);
        Show.value(() -> (int) --(new char[2])[index]);
        Show.value(() -> (new short[] {-1, 32767})[index] += 1);
        Show.value(() -> (new int[2])[index] = 5);
        Show.value(() -> (new long[] {1L << 40, -1})[index]++);
        Show.value(() -> (new float[2])[index] -= 1.5f);
        Show.value(() -> (new double[2])[index] = 2.5);
        Show.value(() -> (new String[2])[index] = CONSTANT);
        Show.value(() -> new int[Math.min(index, 3)]);
        Show.value(() -> new Object[0][Math.min(index, 3)]);
        Show.value(() -> new long[2][Math.min(index, 3)][]);
    }

    static void types(Object x) {
        Show.all(x instanceof Number, x instanceof Comparable, x instanceof Serializable,
            x instanceof Cloneable, x instanceof Object[], x instanceof Number[], x instanceof int[],
            x instanceof Comparable<?>[], x instanceof Object[][], x instanceof Cloneable[]);
        Show.value(() -> (Number) x);
        Show.value(() -> (Object[]) x);
        Show.value(() -> (Storage) x == null);
        Show.effect(() -> ((Object[]) new Comparable<?>[1])[0] = x);
        Show.effect(() -> ((Object[]) new Object[1][])[0] = x);
    }

    static void copy(Object from, int start, Object to, int target, int length) {
        Show.effect(() -> System.arraycopy(from, start, to, target, length));
        Show.all(to);
    }

    public static void main(String[] args) throws Exception {
        for (long value : new long[] {0, -1, 127, 0x8000, 0x123456789abcdefL, Long.MIN_VALUE}) {
            fields(value);
        }
        for (int index : new int[] {0, 1, 2, -1, Integer.MIN_VALUE, Integer.MAX_VALUE}) {
            elements(index);
        }
        for (Object x : new Object[] {null, 1, "s", new int[0], new Integer[1], new int[1][1], new String[1][]}) {
            types(x);
        }
        int[] numbers = {1, 2, 3, 4, 5};
        String[] words = {"a", "b", "c", "d"};
        for (int[] range : new int[][] {{0, 1, 3}, {1, 0, 3}, {4, 4, 0}, {-1, 0, 1}, {0, -1, 1}, {0, 0, -1},
                {3, 0, 3}, {0, 3, 3}, {1, 1, Integer.MAX_VALUE}}) {
            copy(numbers, range[0], numbers, range[1], range[2]);
            copy(words, range[0], words, range[1], range[2]);
        }
        copy(numbers, 0, new long[5], 0, 1);
        copy(numbers, 0, words, 0, 1);
        copy(words, 0, numbers, 0, 1);
        copy("text", 0, numbers, 0, 1);
        copy(numbers, 0, "text", 0, 1);
        copy(null, 0, numbers, 0, 1);
        copy(new Object[] {"x", null, 3, "y"}, 0, words, 0, 4);
        copy(new Integer[] {3}, 0, words, 0, 1);
        Show.all(numbers.clone(), words.clone() != words, CONSTANT == new String(CONSTANT).intern());
    }
}
