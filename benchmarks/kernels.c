/* The two pricing recursions as plain loops, for comparison. Both return each shift's value and word. */
#include <string.h>

#define FAR (1 << 29)
#define MOST 128

/* weights[piece][layer][activity]; each piece visits its own skills and its own length only. */
void price_runs(int pieces, int layers, int activities, const int *weights, const int *length, const int *skills,
                const int *skill_count, const int *shortest, const int *longest, int change, int *values, int *words) {
    static int opened[MOST][MOST], closed[MOST][MOST];
    for (int p = 0; p < pieces; p++) {
        const int *own = skills + p * activities, count = skill_count[p], *weight = weights + p * layers * activities;
        int prefix[MOST] = {0}, best = FAR, best_slot = 0;
        for (int k = 0; k < count; k++) opened[k][0] = 0;
        for (int t = 1; t <= length[p]; t++) {
            int second = best = FAR;
            for (int k = 0; k < count; k++) {
                int a = own[k], least = FAR;
                prefix[k] += weight[(t - 1) * activities + a];
                for (int s = t > longest[a] ? t - longest[a] : 0; s <= t - shortest[a]; s++)
                    least = opened[k][s] < least ? opened[k][s] : least;
                closed[t][k] = least += prefix[k];
                if (least < best) second = best, best = least, best_slot = k;
                else if (least < second) second = least;
            }
            for (int k = 0; k < count; k++) opened[k][t] = (k == best_slot ? second : best) + change - prefix[k];
        }
        values[p] = best;
        for (int t = length[p], last = -1; t > 0;) {
            int slot = last == 0, first = -1;
            for (int k = 0; k < count; k++)
                if (k != last && closed[t][k] < closed[t][slot]) slot = k;
            int a = own[last = slot];
            for (int s = t > longest[a] ? t - longest[a] : 0; s <= t - shortest[a]; s++)
                if (first < 0 || opened[slot][s] < opened[slot][first]) first = s;
            while (t > first) words[p * layers + --t] = a;
        }
    }
}

static void spell(int node, int leaves, int letters, const int *chosen, const int *left, const int *right, int *word) {
    if (node >= leaves) {
        spell(left[chosen[node]], leaves, letters, chosen, left, right, word);
        spell(right[chosen[node]], leaves, letters, chosen, left, right, word);
    } else if (node >= 2)
        word[(node - 2) / letters] = (node - 2) % letters;
}

/* leaf_weights[shift][leaf]; the nodes are sorted children first. */
void price_dag(int shifts, int nodes, int leaves, int letters, int root, const int *leaf_weights, const int *first_child,
               const int *left, const int *right, const int *cost, int *table, int *chosen, int *values, int *words) {
    for (int shift = 0; shift < shifts; shift++) {
        memcpy(table, leaf_weights + shift * leaves, leaves * sizeof(int));
        for (int node = leaves; node < nodes; node++) {
            int least = FAR, best = first_child[node];
            for (int child = first_child[node]; child < first_child[node + 1]; child++) {
                int sum = table[left[child]] + table[right[child]] + cost[child];
                if (sum < least) least = sum, best = child;
            }
            table[node] = least, chosen[node] = best;
        }
        values[shift] = table[root];
        spell(root, leaves, letters, chosen, left, right, words + shift * ((leaves - 2) / letters));
    }
}
